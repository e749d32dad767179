/* The limit: a scatter-add that is told the size and checks nothing. */
void scatter_add(const int *g, const double *a, long n, double *sums) {
  for (long i = 0; i < n; i++) sums[g[i]] += a[i];
}
