/* Heat flowing over a plate: a five-point stencil in single precision, on grids sized at run time. */
#include "common.h"

enum { STEPS_PER_SIZE = 10 };

struct grid {
    int width, height;
    float *cells;
};

static struct grid new_grid(int width, int height) {
    return (struct grid){width, height, allocate((size_t)(width * height), sizeof(float))};
}

/* The border stays at zero and draws heat away. */
static void diffuse(struct grid *next, const struct grid *now, float rate) {
    int width = now->width;
    for (int y = 1; y < now->height - 1; y++) {
        for (int x = 1; x < width - 1; x++) {
            float here = now->cells[y * width + x];
            float around = now->cells[(y - 1) * width + x] + now->cells[(y + 1) * width + x] +
                           now->cells[y * width + x - 1] + now->cells[y * width + x + 1];
            next->cells[y * width + x] = here + rate * (around - 4 * here);
        }
    }
}

/* Warms every inner cell, which also keeps slow subnormal numbers away, and returns their sum. */
static double warm(struct grid *grid) {
    double heat = 0;
    for (int y = 1; y < grid->height - 1; y++) {
        for (int x = 1; x < grid->width - 1; x++)
            heat += grid->cells[y * grid->width + x] += (float)random_below(256) / 65536;
    }
    return heat;
}

int main(int argc, char **argv) {
    int size = start(argc, argv);
    int width = 150 + (int)random_below(4), height = 120 + (int)random_below(4);
    struct grid front = new_grid(width, height), back = new_grid(width, height);
    double heat = 0;
    for (int i = 0; i < size; i++) {
        heat += warm(&front);
        for (int step = 0; step < STEPS_PER_SIZE; step++) {
            diffuse(&back, &front, 0.125f);
            diffuse(&front, &back, 0.25f);
        }
    }
    printf("mean temperature %.7f\n", heat / size / (width * height));
    free(front.cells);
    free(back.cells);
    return 0;
}
