<!DOCTYPE a [<!ENTITY b "1">]>
<CPLEXSolution/>