import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from morphquad_missions.errors import MissionError
from morphquad_missions.reader import load_mission, parse_mission
from support.importing import assert_follows, converted
from support.processes import morphquad

CLEAN = "t,x,y,z,yaw\n0,0,0,1.5,0\n2.5,1.25,0,1.5,30\n5,1,-2,1.5,90\n"
EUROC = "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m]," + ",".join(
    f"q_RS_{axis} []" for axis in "wxyz"
)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.upper().encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace(".", ",").replace("\n", " \r\n\r\n").encode("utf-16"),
        ("Höhe;;\n;;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1252"),
        CLEAN.replace("t,x,y,z,yaw", '"Time (s)","X [m]",y_m,z,Yaw (°)'),
        CLEAN.replace("yaw\n", "yaw\ns,m,m,m,deg\n") + "5,1,-2,1.5,90\n",
    ],
)
def test_saved_files_read_like_a_clean_one(saved):
    assert parse_mission(converted(saved)[0].text) == parse_mission(converted(CLEAN)[0].text)


@pytest.mark.parametrize("kind", ["tum", "euroc", "csv"])
def test_dense_tables_are_thinned_within_tolerance(kind):
    t = np.arange(2001) / 100
    positions = np.column_stack([np.cos(t / 2), np.sin(t / 2), 1 + t / 10])
    attitudes = Rotation.from_euler("xyz", np.outer(t, [0.1, 0.3, 0.2]))
    stamps = 1.4e18 + t * 1e9 if kind == "euroc" else t
    table = np.column_stack([stamps, positions, attitudes.as_quat(scalar_first=kind != "tum")])
    header = {"tum": "", "euroc": EUROC, "csv": "t,ref_x,ref_y,ref_z,ref_qw,ref_qx,ref_qy,ref_qz"}
    rows = [(" " if kind == "tum" else ",").join(map(str, row)) for row in table.tolist()]
    conversion, plan = converted("\n".join([header[kind], *rows]))
    assert conversion.source_format == kind
    assert len(plan.segments) < 100
    assert_follows(plan, t, positions, attitudes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("1.25", "1,25"), "line 3.*decimal commas"),
        (CLEAN.replace("1.25", "abc"), "line 3.*not a number"),
        (CLEAN.replace("2.5", "7"), "line 4.*backward"),
        ("t,x,y,z,yaw\n0,0,0,1,0\n1,0,0,1,1.57", "degrees or radians"),
        ("t\tx\ty\tz\n0\t0\t0\t1\n1\t1,250\t0\t1", "decimals or thousands"),
        (CLEAN.replace("2.5", "#DIV/0!"), "line 3.*not a number"),
        ("Dear diary", "no mission"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(MissionError, match=cause):
        converted(text)


def test_the_command_writes_json_and_spares_its_input(tmp_path):
    source, target = tmp_path / "source.csv", tmp_path / "out.json"
    source.write_text(CLEAN)
    done = morphquad("convert", source, target)
    assert (done.returncode, done.stdout) == (0, "")
    assert "note:" in done.stderr
    assert target.read_text().startswith("{")
    assert load_mission(target) == parse_mission(converted(CLEAN)[0].text)
    assert morphquad("convert", source, source).returncode == 2
    assert source.read_text() == CLEAN
