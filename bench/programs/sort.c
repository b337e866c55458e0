/* Quicksort on integers, and a stable merge sort on records through a comparison function. */
#include "common.h"

enum { COUNT = 2000, SHORT_RUN = 12 };

struct record {
    int32_t key;
    uint16_t group, serial;
    int64_t payload;
};

typedef int comparison(const struct record *, const struct record *);

static void insertion_sort(int32_t *values, int count) {
    for (int i = 1; i < count; i++) {
        int32_t value = values[i];
        int hole = i;
        for (; hole > 0 && values[hole - 1] > value; hole--)
            values[hole] = values[hole - 1];
        values[hole] = value;
    }
}

static void quicksort(int32_t *values, int count) {
    while (count > SHORT_RUN) {
        int32_t pivot = values[count / 2];
        int low = 0, high = count - 1;
        while (low <= high) {
            while (values[low] < pivot)
                low++;
            while (values[high] > pivot)
                high--;
            if (low <= high) {
                int32_t held = values[low];
                values[low++] = values[high];
                values[high--] = held;
            }
        }
        quicksort(values, high + 1);
        values += low;
        count -= low;
    }
    insertion_sort(values, count);
}

static void merge_sort(struct record *records, struct record *spare, int count, comparison *compare) {
    if (count < 2)
        return;
    int half = count / 2, left = 0, right = half;
    merge_sort(records, spare, half, compare);
    merge_sort(records + half, spare, count - half, compare);
    for (int i = 0; i < half; i++)
        spare[i] = records[i];
    for (struct record *out = records; left < half; out++) {
        if (right < count && compare(&records[right], &spare[left]) < 0)
            *out = records[right++];
        else
            *out = spare[left++];
    }
}

static int by_key(const struct record *left, const struct record *right) {
    return (left->key > right->key) - (left->key < right->key);
}

static int by_group(const struct record *left, const struct record *right) {
    return left->group - right->group;
}

int main(int argc, char **argv) {
    static int32_t keys[COUNT];
    static struct record records[COUNT], spare[COUNT / 2];
    int rounds = start(argc, argv);
    uint64_t checksum = 0;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < COUNT; i++) {
            keys[i] = (int32_t)random_below(100000) - 50000;
            records[i] = (struct record){keys[i], (uint16_t)random_below(50), (uint16_t)i, round + i};
        }
        quicksort(keys, COUNT);
        merge_sort(records, spare, COUNT, by_key);
        for (int i = 0; i < COUNT; i++)
            require(records[i].key == keys[i], "both sorts to agree");
        merge_sort(records, spare, COUNT, by_group);
        for (int i = 0; i < COUNT; i++)
            checksum = add_to_checksum(checksum, (uint64_t)(records[i].payload + records[i].serial));
    }
    printf("checksum %016" PRIx64 "\n", checksum);
    return 0;
}
