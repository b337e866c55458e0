/* launcher REPORT SECONDS MEBIBYTES COMMAND...
 *
 * Runs a command with limits on its CPU time and data, and writes to REPORT its wait status, CPU
 * seconds, elapsed seconds and peak resident kibibytes. The processes that it waits for are included.
 *
 * Linux starts a child's peak memory at that of its parent. Started straight from Python, a small
 * compiler would therefore seem as large as Python. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* A command that sleeps uses no CPU time, so it is stopped after this many times its limit. */
enum { ELAPSED_ALLOWANCE = 10 };

/* A lower limit that is already in force stays. */
static void lower_limit(int resource, rlim_t value) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && value < limit.rlim_cur) {
        limit.rlim_cur = value;
        setrlimit(resource, &limit);
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static double seconds(struct timeval time) {
    return time.tv_sec + time.tv_usec / 1e6;
}

int main(int argc, char **argv) {
    if (argc < 5) {
        fprintf(stderr, "usage: launcher REPORT SECONDS MEBIBYTES COMMAND...\n");
        return 2;
    }
    double started = now();
    pid_t child = fork();
    if (child == 0) {
        lower_limit(RLIMIT_CORE, 0);
        lower_limit(RLIMIT_CPU, atol(argv[2]));
        lower_limit(RLIMIT_DATA, (rlim_t)atol(argv[3]) << 20);
        alarm(ELAPSED_ALLOWANCE * atol(argv[2]));
        execvp(argv[4], argv + 4);
        perror(argv[4]);
        _exit(127);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) {
        perror("launcher");
        return 2;
    }
    double elapsed = now() - started;
    FILE *report = fopen(argv[1], "w");
    if (!report) {
        perror(argv[1]);
        return 2;
    }
    double cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    fprintf(report, "%d %.6f %.6f %ld\n", status, cpu, elapsed, usage.ru_maxrss);
    return fclose(report) == 0 ? 0 : 2;
}
