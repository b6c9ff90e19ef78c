/* The baseline: one pass of the paper's SEQ-EC, cell by cell, keeping two rows. Returns v(n, m, t). */
#include <stdlib.h>

static int max(int a, int b) { return a > b ? a : b; }

int seq_ec(const char *x, long n, const char *y, long m, const char *q, long t) {
    int *rows = calloc(2 * (m + 1) * t, sizeof(int));
    if (!rows) return -1;
    for (long i = 1; i <= n; i++) {
        const int *above = rows + (i - 1) % 2 * (m + 1) * t;
        int *row = rows + i % 2 * (m + 1) * t;
        for (long j = 1; j <= m; j++) {
            int *restrict cell = row + j * t;
            const int *left = cell - t, *up = above + j * t, *diagonal = up - t;
            if (x[i - 1] != y[j - 1]) {
                for (long k = 0; k < t; k++) cell[k] = max(up[k], left[k]);
                continue;
            }
            cell[0] = diagonal[0] + (x[i - 1] != q[0]);
            for (long k = 1; k < t; k++)
                cell[k] = x[i - 1] != q[k] ? diagonal[k] + 1 : max(diagonal[k - 1] + 1, diagonal[k]);
        }
    }
    int length = rows[(n % 2 * (m + 1) + m) * t + t - 1];
    free(rows);
    return length;
}
