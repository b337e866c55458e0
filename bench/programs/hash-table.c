/* Counts words in a growing open-addressing table with string keys, removing some on the way. */
#include "common.h"

enum { WORD_ROOM = 12, WORDS_PER_SIZE = 1000, VOCABULARY = 20000 };

/* A count of zero marks a free slot. */
struct entry {
    uint32_t hash, count;
    char word[WORD_ROOM];
};

struct table {
    struct entry *entries;
    uint32_t mask, used;
};

static uint32_t hash_of(const char *word) {
    uint32_t hash = 2166136261u;
    while (*word)
        hash = (hash ^ (unsigned char)*word++) * 16777619u;
    return hash ^ hash >> 15;
}

static int same_word(const char *left, const char *right) {
    while (*left && *left == *right) {
        left++;
        right++;
    }
    return *left == *right;
}

/* The word's slot, or the free one where it belongs. */
static struct entry *find(const struct table *table, const char *word, uint32_t hash) {
    for (uint32_t slot = hash;; slot++) {
        struct entry *entry = &table->entries[slot & table->mask];
        if (entry->count == 0 || (entry->hash == hash && same_word(entry->word, word)))
            return entry;
    }
}

static void grow(struct table *table) {
    struct table old = *table;
    table->mask = 2 * old.mask + 1;
    table->entries = allocate(table->mask + 1, sizeof *table->entries);
    for (uint32_t slot = 0; slot <= old.mask; slot++) {
        const struct entry *entry = &old.entries[slot];
        if (entry->count)
            *find(table, entry->word, entry->hash) = *entry;
    }
    free(old.entries);
}

static void count_word(struct table *table, const char *word) {
    uint32_t hash = hash_of(word);
    struct entry *entry = find(table, word, hash);
    if (entry->count++)
        return;
    entry->hash = hash;
    memcpy(entry->word, word, WORD_ROOM);
    if (++table->used > table->mask / 4 * 3)
        grow(table);
}

/* Later entries move back into the hole, so that no search stops short of its word. */
static uint32_t remove_word(struct table *table, const char *word) {
    struct entry *entries = table->entries;
    uint32_t hole = (uint32_t)(find(table, word, hash_of(word)) - entries);
    uint32_t count = entries[hole].count, mask = table->mask;
    if (count == 0)
        return 0;
    for (uint32_t slot = (hole + 1) & mask; entries[slot].count; slot = (slot + 1) & mask) {
        if (((slot - entries[slot].hash) & mask) >= ((slot - hole) & mask)) {
            entries[hole] = entries[slot];
            hole = slot;
        }
    }
    entries[hole].count = 0;
    table->used--;
    return count;
}

static void spell(uint32_t number, char *word) {
    for (number *= 7919; number; number /= 26)
        *word++ = (char)('a' + number % 26);
    *word = '\0';
}

int main(int argc, char **argv) {
    int words = start(argc, argv) * WORDS_PER_SIZE;
    struct table table = {allocate(16, sizeof(struct entry)), 15, 0};
    char word[WORD_ROOM] = "";
    uint64_t checksum = 0;
    for (int i = 0; i < words; i++) {
        uint32_t rarest = random_below(VOCABULARY);
        spell(random_below(rarest + 1), word);
        if (i % 5 == 4)
            checksum = add_to_checksum(checksum, remove_word(&table, word));
        else
            count_word(&table, word);
    }
    printf("%" PRIu32 " words left, checksum %016" PRIx64 "\n", table.used, checksum);
    free(table.entries);
    return 0;
}
