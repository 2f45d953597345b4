"""From contacts to strides, bouts and days. Internal, but for the rules that a Pipeline takes."""
