#pragma once

typedef struct {
    double x, y;
} Arrow;

/* Measures the two on a thread each. */
__attribute__((visibility("default"))) double total_length(Arrow first, Arrow second);
