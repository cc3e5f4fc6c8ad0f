{"values": {
"x": true}}