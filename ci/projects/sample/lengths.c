#include "lengths.h"

#include <math.h>
#include <pthread.h>

static void *measure(void *argument) {
    Arrow *arrow = argument;
    arrow->x = hypot(arrow->x, arrow->y);
    return NULL;
}

double total_length(Arrow first, Arrow second) {
    pthread_t other;
    if (pthread_create(&other, NULL, measure, &first) != 0) return NAN;
    measure(&second);
    pthread_join(other, NULL);
    return first.x + second.x;
}
