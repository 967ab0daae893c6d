"""The estimators. Each only decides its kernels' covariances, and leaves the rest to `Density`."""
