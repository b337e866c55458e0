/* Dense linear algebra: forms the normal equations of a least-squares fit, and solves them. */
#include "common.h"
#include <math.h>

enum { ORDER = 64 };

typedef double matrix[ORDER][ORDER];

/* product = transpose(a) * a + identity. It is positive definite, so it needs no pivoting. */
static void normal_matrix(matrix product, matrix a) {
    for (int row = 0; row < ORDER; row++) {
        for (int column = 0; column < ORDER; column++) {
            double sum = row == column;
            for (int k = 0; k < ORDER; k++)
                sum += a[k][row] * a[k][column];
            product[row][column] = sum;
        }
    }
}

/* LU decomposition in place. */
static void factor(matrix a) {
    for (int pivot = 0; pivot < ORDER; pivot++) {
        for (int row = pivot + 1; row < ORDER; row++) {
            double scale = a[row][pivot] /= a[pivot][pivot];
            for (int column = pivot + 1; column < ORDER; column++)
                a[row][column] -= scale * a[pivot][column];
        }
    }
}

static void solve(matrix factors, double *vector) {
    for (int row = 0; row < ORDER; row++) {
        for (int column = 0; column < row; column++)
            vector[row] -= factors[row][column] * vector[column];
    }
    for (int row = ORDER - 1; row >= 0; row--) {
        for (int column = row + 1; column < ORDER; column++)
            vector[row] -= factors[row][column] * vector[column];
        vector[row] /= factors[row][row];
    }
}

int main(int argc, char **argv) {
    static matrix samples, equations;
    int systems = start(argc, argv);
    double vector[ORDER], total = 0;
    for (int i = 0; i < systems; i++) {
        for (int row = 0; row < ORDER; row++) {
            vector[row] = random_fraction();
            for (int column = 0; column < ORDER; column++)
                samples[row][column] = random_fraction() - 0.5;
        }
        normal_matrix(equations, samples);
        factor(equations);
        solve(equations, vector);
        for (int row = 0; row < ORDER; row++)
            total += fabs(vector[row]);
    }
    printf("mean norm %.6f\n", total / systems);
    return 0;
}
