/* LZ77 with hash chains and a bit stream: compresses generated text and expands it again. */
#include "common.h"

enum {
    DISTANCE_BITS = 12, LENGTH_BITS = 5, HASH_BITS = 12,
    SHORTEST = 3, LONGEST = SHORTEST + (1 << LENGTH_BITS) - 1,
    CHAIN_LIMIT = 16, TEXT_LENGTH = 16384
};

struct stream {
    uint8_t *next;
    uint32_t pending;
    int pending_count;
};

struct match {
    int length, distance;
};

static uint8_t text[TEXT_LENGTH], packed[2 * TEXT_LENGTH], expanded[TEXT_LENGTH];
static int newest[1 << HASH_BITS], older[TEXT_LENGTH];

static void put_bits(struct stream *stream, uint32_t bits, int count) {
    stream->pending |= bits << stream->pending_count;
    for (stream->pending_count += count; stream->pending_count >= 8; stream->pending_count -= 8) {
        *stream->next++ = (uint8_t)stream->pending;
        stream->pending >>= 8;
    }
}

static int get_bits(struct stream *stream, int count) {
    for (; stream->pending_count < count; stream->pending_count += 8)
        stream->pending |= (uint32_t)*stream->next++ << stream->pending_count;
    uint32_t bits = stream->pending & ((1u << count) - 1);
    stream->pending >>= count;
    stream->pending_count -= count;
    return (int)bits;
}

/* Links each position to the last one whose three bytes hash alike. */
static void build_chains(void) {
    memset(newest, -1, sizeof newest);
    for (int at = 0; at + SHORTEST <= TEXT_LENGTH; at++) {
        uint32_t bytes = (uint32_t)(text[at] | text[at + 1] << 8 | text[at + 2] << 16);
        uint32_t hash = bytes * 2654435761u >> (32 - HASH_BITS);
        older[at] = newest[hash];
        newest[hash] = at;
    }
}

static struct match longest_match(int at) {
    struct match best = {0, 0};
    int room = TEXT_LENGTH - at < LONGEST ? TEXT_LENGTH - at : LONGEST;
    int from = room < SHORTEST ? -1 : older[at];
    for (int tries = 0; tries < CHAIN_LIMIT && from >= 0 && at - from < 1 << DISTANCE_BITS; tries++) {
        int length = 0;
        while (length < room && text[from + length] == text[at + length])
            length++;
        if (length > best.length)
            best = (struct match){length, at - from};
        from = older[from];
    }
    return best;
}

static int compress(void) {
    struct stream stream = {packed, 0, 0};
    build_chains();
    for (int at = 0; at < TEXT_LENGTH;) {
        struct match match = longest_match(at);
        put_bits(&stream, match.length >= SHORTEST, 1);
        if (match.length >= SHORTEST) {
            put_bits(&stream, (uint32_t)match.distance, DISTANCE_BITS);
            put_bits(&stream, (uint32_t)(match.length - SHORTEST), LENGTH_BITS);
            at += match.length;
        } else {
            put_bits(&stream, text[at++], 8);
        }
    }
    put_bits(&stream, 0, 7);
    return (int)(stream.next - packed);
}

static void expand(void) {
    struct stream stream = {packed, 0, 0};
    for (uint8_t *out = expanded; out < expanded + TEXT_LENGTH;) {
        if (get_bits(&stream, 1)) {
            const uint8_t *from = out - get_bits(&stream, DISTANCE_BITS);
            for (int length = get_bits(&stream, LENGTH_BITS) + SHORTEST; length > 0; length--)
                *out++ = *from++;
        } else {
            *out++ = (uint8_t)get_bits(&stream, 8);
        }
    }
}

static void write_text(void) {
    static const char *const syllables[16] = {
        "the ", "ing ", "con", "ter", "a ", "tion", "re", "ly ",
        "mar", "ed ", "of ", "pro", "st", "en", ".\n", "ous ",
    };
    const char *rest = "";
    for (int at = 0; at < TEXT_LENGTH; at++) {
        if (*rest == '\0')
            rest = syllables[random_below(16)];
        text[at] = (uint8_t)(random_below(32) ? (uint32_t)*rest++ : random_bits());
    }
}

int main(int argc, char **argv) {
    int texts = start(argc, argv);
    uint64_t total = 0, checksum = 0;
    for (int i = 0; i < texts; i++) {
        write_text();
        int length = compress();
        expand();
        require(memcmp(text, expanded, TEXT_LENGTH) == 0, "the text to survive the round trip");
        total += (uint64_t)length;
        checksum = add_to_checksum(checksum, packed[length / 2]);
    }
    printf("%" PRIu64 " bytes, checksum %016" PRIx64 "\n", total, checksum);
    return 0;
}
