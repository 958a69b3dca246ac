"""What the data must look like: settings, inputs, published tables and the audit."""
