<!-- A whole ring of radii 1 and 2, whose bottom and top sides coincide: area 3 pi. -->
<xml>
  <Geometry type="TensorNurbs2">
    <Basis type="TensorNurbsBasis2">
      <weights>
        1 1 0.7071067811865476 0.7071067811865476 1 1 0.7071067811865476 0.7071067811865476
        1 1 0.7071067811865476 0.7071067811865476 1 1 0.7071067811865476 0.7071067811865476 1 1
      </weights>
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
        <Basis type="BSplineBasis"><KnotVector degree="2">0 0 0 90 90 180 180 270 270 360 360 360</KnotVector></Basis>
      </Basis>
    </Basis>
    <coefs geoDim="2" order="coordinates">
      1 2 1 2 0 0 -1 -2 -1 -2 -1 -2  0  0  1  2 1 2
      0 0 1 2 1 2  1  2  0  0 -1 -2 -1 -2 -1 -2 0 0
    </coefs>
  </Geometry>
</xml>
