"""Convert pooling and other bilinear instances to discretized MILPs with cuts."""
