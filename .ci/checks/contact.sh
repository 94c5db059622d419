# Height maps that NumPy wrote, and result images as VTK reads them.
need python3-numpy python3-vtk9
/usr/bin/python3 tests/contact/with_numpy_and_vtk.py
