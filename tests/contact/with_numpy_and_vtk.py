"""Solves full contact with maps that NumPy saved, and checks the images that VTK reads back against the closed form."""
import json
import subprocess
import tempfile

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader


def field(path, name):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(path)
    reader.Update()
    image = reader.GetOutput()
    points = np.array([image.GetPoint(k) for k in range(image.GetNumberOfPoints())])
    return points.T, vtk_to_numpy(image.GetPointData().GetArray(name))


def wave(x, y):
    return np.cos(np.pi * (2 * x + y) + 1)


heights = wave(*np.meshgrid((np.arange(12) - 6) / 12, (np.arange(9) - 4) * 2 / 9))
q = np.pi * np.sqrt(5)
writers = {
    "c.npy": lambda path: np.save(path, heights),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(heights.astype(">f4"))),
    "text.txt": lambda path: np.savetxt(path, heights, header="a wave"),
}
for name, write in writers.items():
    with tempfile.TemporaryDirectory() as folder:
        write(f"{folder}/{name}")
        with open(f"{folder}/problem.json", "w") as file:
            json.dump({
                "analysis": "contact",
                "materials": {"solid": {"E": 0.91, "nu": 0.3}},
                "half_space": {"material": "solid", "size": [1, 2], "depth": 0.3, "layers": 4},
                "indenter": {"map": {"file": name}},
                "load": {"pressure": 5},
            }, file)
        subprocess.run(["deno", "task", "-q", "betti", "solve", file.name, "--out", f"{folder}/out"], check=True)
        (x, y, _), pressure = field(f"{folder}/out/surface.vti", "pressure")
        np.testing.assert_allclose(pressure, 5 + q / 2 * wave(x, y), atol=1e-4)
        (x, y, z), stress = field(f"{folder}/out/subsurface.vti", "stress")
        np.testing.assert_allclose(stress[:, 2], -5 - q / 2 * wave(x, y) * (1 + q * z) * np.exp(-q * z), atol=1e-4)
        np.testing.assert_allclose(stress[:, 5], 2 * stress[:, 4], atol=1e-4)
