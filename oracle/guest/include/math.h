#ifndef _MATH_H
#define _MATH_H

typedef float float_t;
typedef double double_t;

#define INFINITY (__builtin_inff())
#define HUGE_VALF (__builtin_inff())
#define HUGE_VAL (__builtin_inf())
#define NAN (__builtin_nanf(""))
#define M_E 2.7182818284590452354
#define M_PI 3.14159265358979323846

int __isnan(double), __isinf(double), __finite(double), __signbit(double);
#define isnan(x) __isnan(x)
#define isinf(x) __isinf(x)
#define isfinite(x) __finite(x)
#define signbit(x) __signbit(x)

double fabs(double), copysign(double, double), ldexp(double, int), frexp(double, int *);
double trunc(double), floor(double), ceil(double), fmin(double, double), fmax(double, double);
double sqrt(double);
float sqrtf(float), fabsf(float), copysignf(float, float), ldexpf(float, int);
float truncf(float), floorf(float), ceilf(float);

/* Only declared, so that a program that calls one is skipped under its name. */
double cbrt(double), hypot(double, double), pow(double, double), round(double);
double exp(double), exp2(double), log(double), log2(double), log10(double), rint(double);
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double);
double atan2(double, double), sinh(double), cosh(double), tanh(double);
double fmod(double, double), modf(double, double *), fma(double, double, double);
float powf(float, float), expf(float), logf(float), sinf(float), cosf(float);
float fmodf(float, float), roundf(float);

#endif
