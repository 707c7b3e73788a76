"""Meshes as makers save them."""

import struct

import numpy as np
import pytest

from ik_solver_ros import Chain, Mesh, ModelError, Scene, Sphere
from ik_solver_ros.collision import mesh_files
from support.robots import joint, urdf
from support.solids import collision, shaped

CORNERS = [(1.0, 0.0, 0.0), (1.0, 2.0, 0.0), (1.0, 0.0, 3.0)]
FLAT = " ".join(str(value) for corner in CORNERS for value in corner)


def binary_stl(header=b"solid, as SolidWorks begins a binary file"):
    return header.ljust(80) + struct.pack("<I12fH", 1, 0, 0, 0, *np.ravel(CORNERS), 0)


def collada(unit=1.0, up="Z_UP", node=""):
    axes = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit name="u" meter="{unit}"/><up_axis>{up}</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="9">{FLAT}</float_array><technique_common>
<accessor source="#a" count="3" stride="3">{axes}</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="n">{node}
<node id="m"><instance_geometry url="#g"/></node></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>""".encode()


def lines(word):
    return "".join(f"{word} {x} {y} {z}\r\n" for x, y, z in CORNERS)


ASCII_STL = (
    f"solid a\nfacet normal 1 0 0\nouter loop\n{lines('vertex')}endloop\nendfacet\nendsolid a\n"
)
FILES = {
    "a.stl": binary_stl(),
    "B.STL": ASCII_STL.encode(),
    "c.obj": f"mtllib gone.mtl\n{lines('v')}vt 0 0\nf 1/1 2/1 -1/1\n".encode(),
    "d.dae": collada(),
    "E.DAE": collada(up="Y_UP"),
}


def arm_with(folder, attributes):
    (folder / "arm.urdf").write_text(shaped(urdf(joint()), l1=collision(f"<mesh {attributes}/>")))
    return Chain.from_urdf(folder / "arm.urdf")


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_triangle_and_takes_a_negative_scale(name, tmp_path):
    (tmp_path / name).write_bytes(FILES[name])
    assert Mesh(tmp_path / name).triangles.tolist() == [list(map(list, CORNERS))]
    scene = Scene(arm_with(tmp_path, f'filename="package://arm/{name}" scale="-0.5 1 1"'))
    assert scene.with_object("a", Sphere(0.1), (-1, 0.5, 0.5)).closest([0])[0] == pytest.approx(0.4)


def test_colladas_unit_and_nodes_apply_as_in_rviz(tmp_path):
    (tmp_path / "a.dae").write_bytes(collada(0.001, "Y_UP", "<translate>9 0 0</translate>"))
    np.testing.assert_allclose(
        Mesh(tmp_path / "a.dae").triangles[0], 1e-3 * np.add(CORNERS, (9, 0, 0))
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", None, "'a.stl' was not found"),
        ("package://maker/a.stl", None, "nor was the package 'maker'.*--package-path"),
        ("https://example.invalid/a.stl", None, "nothing is fetched"),
        ("a.stl", b"", "a.stl"),
        ("a.stl", binary_stl()[:-9], "a.stl"),
        ("a.stl", bytes(84), "a.stl has no triangles"),
        ("a.stl", binary_stl()[:-6] + b"\xff" * 6, "a.stl has a corner that is not a finite"),
        ("a.stl", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.dae", collada()[:300], "cannot read the mesh .*a.dae"),
        ("a.obj", lines("v").encode() * 3, "a.obj"),
        ("a.step", b"ISO-10303-21;", "a.step is none of STL"),
    ],
    ids=range(11),
)
def test_a_mesh_that_cannot_be_read_is_an_error_that_names_it(name, content, message, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(ModelError, match=f"link 'l1'.*{message}"):
        Scene(arm_with(tmp_path, f'filename="{name}"'))


def test_the_size_limits_hold(tmp_path):
    with (tmp_path / "a.stl").open("wb") as file:
        file.truncate(mesh_files.MAX_BYTES + 1)
    with pytest.raises(ModelError, match="limit of 128 MiB"):
        Mesh(tmp_path / "a.stl")
    with pytest.raises(ValueError, match="the limit is 1000000"):
        Mesh(np.zeros((1_000_001, 3, 3)))


def test_degenerate_triangles_are_measured_like_any_other():
    line, point = [(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 0)] * 3
    chain = Chain.from_urdf(shaped(urdf(joint()), l1=collision('<sphere radius="0.1"/>', "0 0 1")))
    scene = Scene(chain).with_object("wire", Mesh([line, point] * 50), (-0.5, 0, 0))
    assert scene.closest([0]).distance == pytest.approx(0.9)
