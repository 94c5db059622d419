"""Reads the ParaView series of two dynamic examples with VTK, and compares it with exact plane waves."""
import subprocess
import tempfile
import xml.etree.ElementTree as tree

import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy


def frame(example, time):
    """The points and point fields of the frame that is nearest to a time, and its own time."""
    with tempfile.TemporaryDirectory() as out:
        problem = f"examples/dynamics/{example}/problem.toml"
        subprocess.run(["deno", "run", "-A", "cli/main.ts", "solve", problem, "--out", out], check=True)
        entry = min(tree.parse(f"{out}/steps.pvd").iter("DataSet"), key=lambda e: abs(float(e.get("timestep")) - time))
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(f"{out}/{entry.get('file')}")
        reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    fields = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}
    return vtk_to_numpy(grid.GetPoints().GetData()), fields, float(entry.get("timestep"))


# Until waves from the corners arrive, the middle of a loaded edge moves at stress over impedance.
points, fields, time = frame("edge-crack", 2)
middle = numpy.argmin(numpy.hypot(points[:, 0] - 26, points[:, 1] - 20))
expected = time / numpy.sqrt(12 * numpy.pi) / (2.45 * 6.3275)
numpy.testing.assert_allclose(fields["displacement"][middle, 1], expected, rtol=0.02)

# At time 10 the plastic front is at 7.45 and the elastic one at 10.
points, fields, _ = frame("plastic-wave", 10)
for low, high, stress, yields in [(1, 5, -2, True), (8.6, 9, -1, None), (11.5, 12, 0, False)]:
    inside = (points[:, 0] >= low) & (points[:, 0] <= high)
    numpy.testing.assert_allclose(fields["stress"][inside, 0], stress, atol=0.07)
    assert yields is None or numpy.all((fields["plastic_strain"][inside] > 0) == yields)
print("The dynamic series are as VTK reads them.")
