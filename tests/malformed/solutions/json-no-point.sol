{"status": "no_point_found",
"values": null}