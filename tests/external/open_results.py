"""Opens the results of cavity.toml with VTK and meshio, and converts Gmsh's VTK files to VTU."""
import sys

import meshio
import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy

folder = sys.argv[1]


def read(name):
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(f"{folder}/{name}")
    reader.Update()
    return reader.GetOutput()


def integral(grid, name):
    integrator = vtk.vtkIntegrateAttributes()
    integrator.SetInputData(grid)
    integrator.Update()
    return integrator.GetOutput().GetCellData().GetArray(name).GetValue(0)


surface = read("surface.vtu")
crack = vtk_to_numpy(surface.GetCellData().GetArray("crack"))
assert (crack == 0).sum() == 54 and (crack == 1).sum() == 48
# The middle of a flat cell would lie 6% inside the sphere, so this shows that VTK curves the cells as Betti does.
for index in np.flatnonzero(crack == 0):
    middle = [0.0] * 3
    surface.GetCell(index).EvaluateLocation(vtk.reference(0), [0.5, 0.5, 0], middle, [0.0] * 8)
    assert abs(np.linalg.norm(middle) - 1) < 5e-3, middle
assert abs(integral(read("grids/block.vtu"), "Volume") - 6) < 1e-9

mesh = meshio.read(f"{folder}/surface.vtu")
assert [block.type for block in mesh.cells] == ["quad8"]
cavity = mesh.points[:, 0] < 2
assert np.abs(mesh.point_data["displacement"][cavity] - mesh.points[cavity] / 4).max() < 2e-3
assert np.array_equal(mesh.point_data["stress"], vtk_to_numpy(surface.GetPointData().GetArray("stress")))
assert abs(mesh.point_data["opening"][:, 2].max() - 3 / np.pi) < 5e-3

for name in ["mixed-0", "mixed-1"]:
    reader, writer = vtk.vtkUnstructuredGridReader(), vtk.vtkXMLUnstructuredGridWriter()
    reader.SetFileName(f"{folder}/{name}.vtk")
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(f"{folder}/{name}.vtu")
    writer.Write()
print("VTK and meshio open the results")
