// Three bodies: of bricks, of wedges and of tetrahedra.
For k In {0:2}
  p = newp; Point(p) = {2 * k, 0, 0};
  line[] = Extrude {1, 0, 0} { Point{p}; Layers{2}; };
  If (k == 0)
    face[] = Extrude {0.2, 1, 0} { Line{line[1]}; Layers{1}; Recombine; };
  Else
    face[] = Extrude {0.2, 1, 0} { Line{line[1]}; Layers{1}; };
  EndIf
  If (k < 2)
    body[] = Extrude {0, 0.3, 1} { Surface{face[1]}; Layers{1}; Recombine; };
  Else
    body[] = Extrude {0, 0.3, 1} { Surface{face[1]}; Layers{1}; };
  EndIf
  Physical Volume(k + 1) = {body[1]};
EndFor
