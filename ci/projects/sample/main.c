#include "lengths.h"

int main(void) { return total_length((Arrow){3, 4}, (Arrow){5, 12}) != 18; }
