<!-- Four parabolas that meet without an angle, so the Jacobian vanishes at every corner: area 10/3. -->
<xml>
  <Geometry type="TensorBSpline2">
    <Basis type="TensorBSplineBasis2">
      <Basis type="BSplineBasis"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
      <Basis type="BSplineBasis"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis>
    </Basis>
    <coefs geoDim="3">
      -1 0 0  -1 -1 0  0 -1 0
      -1 1 0   0  0 0  1 -1 0
       0 1 0   1  1 0  1  0 0
    </coefs>
  </Geometry>
</xml>
