<!-- A sheared block whose first direction runs against x: volume 2. -->
<xml>
  <Geometry type="TensorBSpline3">
    <Basis type="TensorBSplineBasis3">
      <Basis type="BSplineBasis"><KnotVector degree="1">-1 -1 1 1</KnotVector></Basis>
      <Basis type="BSplineBasis"><KnotVector degree="1">0 0 5 5</KnotVector></Basis>
      <Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
    </Basis>
    <coefs geoDim="3">
      2   0 0  0   0 0  2   1 0  0   1 0
      7/3 0 1  1/3 0 1  7/3 1 1  1/3 1 1
    </coefs>
  </Geometry>
</xml>
