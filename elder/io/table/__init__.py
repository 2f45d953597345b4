"""Tables of samples: text, Parquet and DataFrames."""
