/* Traces mirrored spheres with shadows. Vectors, rays and hits are passed and returned by value. */
#include "common.h"
#include <math.h>

enum { SPHERES = 12, SIDE = 48, BOUNCES = 3 };

struct vector {
    double x, y, z;
};

struct ray {
    struct vector origin, direction;
};

struct sphere {
    struct vector centre, colour;
    double radius, shine;
};

struct hit {
    const struct sphere *sphere;
    double distance;
};

static struct sphere scene[SPHERES];

static struct vector add(struct vector a, struct vector b) {
    return (struct vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static struct vector scale(struct vector a, double factor) {
    return (struct vector){a.x * factor, a.y * factor, a.z * factor};
}

static struct vector subtract(struct vector a, struct vector b) {
    return (struct vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static double dot(struct vector a, struct vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static struct vector unit(struct vector a) {
    return scale(a, 1 / sqrt(dot(a, a)));
}

/* Negative if the ray misses. */
static double distance_to(struct ray ray, const struct sphere *sphere) {
    struct vector offset = subtract(sphere->centre, ray.origin);
    double along = dot(offset, ray.direction);
    double square = along * along - dot(offset, offset) + sphere->radius * sphere->radius;
    return square < 0 ? -1 : along - sqrt(square);
}

static struct hit nearest_hit(struct ray ray) {
    struct hit nearest = {NULL, 1e30};
    for (int i = 0; i < SPHERES; i++) {
        double distance = distance_to(ray, &scene[i]);
        if (distance > 1e-6 && distance < nearest.distance)
            nearest = (struct hit){&scene[i], distance};
    }
    return nearest;
}

static struct vector trace(struct ray ray, int bounces) {
    const struct vector sun = {0.48, 0.64, -0.6}, sky = {0.4, 0.6, 0.9};
    struct hit hit = nearest_hit(ray);
    if (!hit.sphere)
        return scale(sky, 0.6 + 0.4 * ray.direction.y);
    struct vector point = add(ray.origin, scale(ray.direction, hit.distance));
    struct vector normal = unit(subtract(point, hit.sphere->centre));
    double light = dot(normal, sun);
    if (light < 0 || nearest_hit((struct ray){point, sun}).sphere)
        light = 0;
    struct vector colour = scale(hit.sphere->colour, 0.1 + light);
    if (bounces == 0)
        return colour;
    struct ray mirrored = {point, subtract(ray.direction, scale(normal, 2 * dot(ray.direction, normal)))};
    return add(colour, scale(trace(mirrored, bounces - 1), hit.sphere->shine));
}

static struct vector random_vector(void) {
    struct vector result;
    result.x = random_fraction();
    result.y = random_fraction();
    result.z = random_fraction();
    return result;
}

static void arrange_scene(void) {
    for (int i = 0; i < SPHERES; i++) {
        scene[i].centre = add(scale(random_vector(), 6), (struct vector){-3, -3, 4});
        scene[i].colour = random_vector();
        scene[i].radius = 0.5 + random_fraction();
        scene[i].shine = 0.6 * random_fraction();
    }
}

int main(int argc, char **argv) {
    int frames = start(argc, argv);
    struct vector total = {0, 0, 0};
    for (int frame = 0; frame < frames; frame++) {
        arrange_scene();
        for (int y = 0; y < SIDE; y++) {
            for (int x = 0; x < SIDE; x++) {
                struct vector pixel = {(double)x / SIDE - 0.5, 0.5 - (double)y / SIDE, 1};
                total = add(total, trace((struct ray){{0, 0, 0}, unit(pixel)}, BOUNCES));
            }
        }
    }
    total = scale(total, 1.0 / frames / (SIDE * SIDE));
    printf("mean colour %.6f %.6f %.6f\n", total.x, total.y, total.z);
    return 0;
}
