"""Users and tokens on a running server."""

from itertools import count

PASSWORD = "crème brûlée 42"
_numbers = count()


def make_token(server, role, name="script"):
    response = server.http.post("/api/tokens", json={"name": name, "role": role})
    assert response.status_code == 201, response.text
    return response.json()


def bearer(token):
    return {"Authorization": f"Bearer {token['secret']}"}


def make_user(server, role):
    name = f"{role}-{next(_numbers)}"
    response = server.http.post(
        "/api/users", json={"name": name, "role": role, "password": PASSWORD}
    )
    assert response.status_code == 201, response.text
    return name


def page_headers(server, **credentials):
    """What a browser sends once it has signed in."""
    with server.client() as browser:
        response = browser.post("/api/session", json=credentials)
    assert response.status_code == 200, response.text
    return {"Cookie": response.headers["set-cookie"].split(";")[0], "Origin": server.url}


def signed_in(server, role):
    return page_headers(server, name=make_user(server, role), password=PASSWORD)
