"""Many runs: their keys, the store that keeps them, and the processes that do them."""
