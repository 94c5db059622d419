# Time series of dynamic analyses as VTK reads them, against the tables of the same run.
need python3-numpy python3-vtk9
/usr/bin/python3 tests/dynamics/series_with_vtk.py
