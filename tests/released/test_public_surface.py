from support.releases import each_release, stored_json
from support.surface import surface


def is_kept(fact, facts):
    if fact.startswith("needs "):
        allowed = {*fact.split(), "nothing"}
        return any(each.startswith("needs ") and set(each.split()) <= allowed for each in facts)
    return fact in facts


@each_release
def test_its_commands_routes_columns_and_python_names_are_all_there(release):
    now = surface()
    lost = [
        f"{name}: {fact}"
        for name, facts in stored_json(release, "surface.json").items()
        for fact in facts.split(" | ")
        if not is_kept(fact, now.get(name, "").split(" | "))
    ]
    assert lost == []
