{
"version": 2, "values": {"x": 1}}