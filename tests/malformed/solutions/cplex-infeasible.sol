<CPLEXSolution>
<header primalFeasible="0"/></CPLEXSolution>