"""Many runs: their keys, the store that keeps them, and the cluster that may do them."""
