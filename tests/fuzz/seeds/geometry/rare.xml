<!DOCTYPE xml><xml><Geometry type="Nurbs"><Basis type="NurbsBasis">
<Basis type="BSplineBasis"><KnotVector degree="1" mode="uniform" csize="2"/></Basis>
<weights format="b64float32">AACAPwAAAEA=</weights></Basis>
<coefs geoDim="1" format="B64Float64">AAAAAAAAAAAAAAAAAAAIQA==</coefs></Geometry></xml>
