/* Star clusters under softened gravity, with a square root for every pair. Each cluster is followed
 * only briefly, so that a difference in rounding cannot grow into the digits printed. */
#include "common.h"
#include <math.h>

enum { STARS = 48, STEPS = 50 };

#define SOFTENING 0.01
#define TIME_STEP 0.002

struct star {
    double x, y, z, speed_x, speed_y, speed_z, mass;
};

static void attract(struct star *stars, int count) {
    for (struct star *a = stars; a < stars + count; a++) {
        for (struct star *b = a + 1; b < stars + count; b++) {
            double x = b->x - a->x, y = b->y - a->y, z = b->z - a->z;
            double square = x * x + y * y + z * z + SOFTENING;
            double pull = TIME_STEP / (square * sqrt(square));
            double on_a = pull * b->mass, on_b = pull * a->mass;
            a->speed_x += x * on_a;
            a->speed_y += y * on_a;
            a->speed_z += z * on_a;
            b->speed_x -= x * on_b;
            b->speed_y -= y * on_b;
            b->speed_z -= z * on_b;
        }
    }
}

static void drift(struct star *star) {
    star->x += TIME_STEP * star->speed_x;
    star->y += TIME_STEP * star->speed_y;
    star->z += TIME_STEP * star->speed_z;
}

static double kinetic_energy(const struct star *star) {
    double x = star->speed_x, y = star->speed_y, z = star->speed_z;
    return star->mass * (x * x + y * y + z * z) / 2;
}

static struct star random_star(void) {
    struct star star = {0};
    star.x = random_fraction();
    star.y = random_fraction();
    star.z = random_fraction();
    star.speed_x = 0.5 - star.y;
    star.speed_y = star.x - 0.5;
    star.mass = (0.5 + random_fraction()) / STARS;
    return star;
}

int main(int argc, char **argv) {
    int clusters = start(argc, argv);
    struct star stars[STARS];
    double energy = 0;
    for (int cluster = 0; cluster < clusters; cluster++) {
        for (int i = 0; i < STARS; i++)
            stars[i] = random_star();
        for (int step = 0; step < STEPS; step++) {
            attract(stars, STARS);
            for (int i = 0; i < STARS; i++)
                drift(&stars[i]);
        }
        for (int i = 0; i < STARS; i++)
            energy += kinetic_energy(&stars[i]);
    }
    printf("mean kinetic energy %.9f\n", energy / clusters);
    return 0;
}
