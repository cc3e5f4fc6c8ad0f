Stopped on time (no integer solution - continuous used) - objective value 1
