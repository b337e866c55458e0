/* Prints a hash of what each x86 intrinsic gives on seeded inputs. All NaNs count as one. */
#include <immintrin.h>

int printf(const char *, ...);

typedef union {
    __m128i integer;
    __m128 single;
    __m128d twice;
    unsigned char bytes[16];
    unsigned long words[2];
    float floats[4];
    double doubles[2];
} Value;

enum { ROUNDS = 200 };
static Value integers[ROUNDS + 2], floats[ROUNDS + 2], doubles[ROUNDS + 2], memory;
static unsigned long state = 1, hash;

static unsigned long next(void) {
    state ^= state << 13, state ^= state >> 7;
    return (state ^= state << 17) * 0x2545f4914f6cdd1d ^ state >> 32;
}

static void fill(int n) {
    static const unsigned char edges[] = {0, 0, 0, 1, 0x7f, 0x80, 0xff, 0xff};
    static const double special[] = {0, -0.0, 0.5, -1.5, 2.5, -0.3, 0x1p31, -0x1p31 - 0.5, 0x1p31 - 0.5, 0x1p63,
        0x1p52 - 0.5, 4, 3e-320, 1e-42, __builtin_inf(), -__builtin_inf(), __builtin_nan("")};
    for (int i = 0; i < 16; i++) integers[n].bytes[i] = n % 8 > 3 ? next() : n % 24 ? edges[next() % 8] : -(n / 24 % 2);
    for (int i = 0; i < 4; i++) {
        double x = next() % 2 ? (double)(long)next() / (1ul << next() % 64) : special[next() % 17];
        floats[n].floats[i] = doubles[n].doubles[i % 2] = x;
    }
    if (n % 10 == 9) integers[n] = integers[n - 1], floats[n] = floats[n - 1], doubles[n] = doubles[n - 1];
}

static void mix_word(unsigned long word) { hash = (hash ^ word) * 0x9e3779b97f4a7c15, hash ^= hash >> 29; }
static void mix_integers(__m128i x) { mix_word(x[0]), mix_word(x[1]); }
static void mix_double(double x) { mix_word(x == x ? ((Value){.doubles = {x}}).words[0] : 1); }
static void mix_doubles(__m128d x) { mix_double(x[0]), mix_double(x[1]); }
static void mix_floats(__m128 x) { for (int i = 0; i < 4; i++) mix_double(x[i]); }

#define MIX(x) \
    _Generic(x, __m128i: mix_integers, __m128: mix_floats, __m128d: mix_doubles, float: mix_double, \
             double: mix_double, default: mix_word)(x)
#define TRY(value)                                   \
    hash = 0;                                        \
    for (int n = 0; n < ROUNDS; n++) MIX((value));   \
    printf("%s %lx\n", #value, hash);

#define a integers[n].integer
#define b integers[n + 1].integer
#define fa floats[n].single
#define fb floats[n + 1].single
#define da doubles[n].twice
#define db doubles[n + 1].twice
#define I(name) TRY(_mm_##name(a))
#define II(name) TRY(_mm_##name(a, b))
#define ALL(name) TRY(_mm_##name##_ps(fa, fb)) TRY(_mm_##name##_pd(da, db))
#define FIRST(name) TRY(_mm_##name##_ss(fa, fb)) TRY(_mm_##name##_sd(da, db))
#define ALL_AND_FIRST(name) ALL(name) FIRST(name)
#define SHIFT(name, lanes) \
    TRY(_mm_##name##_##lanes(a, _mm_cvtsi32_si128(n % 70))) II(name##_##lanes) TRY(_mm_##name##i_##lanes(a, n % 70))
#define BITWISE(name) TRY((__m128i)_mm_##name##_ps((__m128)a, (__m128)b)) TRY((__m128i)_mm_##name##_pd((__m128d)a, (__m128d)b))

static void on_vectors(void) {
    II(add_epi8) II(add_epi16) II(add_epi32) II(add_epi64) II(sub_epi8) II(sub_epi16) II(sub_epi32)
    II(sub_epi64) II(unpacklo_epi8) II(unpacklo_epi16) II(unpacklo_epi32) II(unpacklo_epi64) II(unpackhi_epi8)
    II(unpackhi_epi16) II(unpackhi_epi32) II(unpackhi_epi64) II(cmpeq_epi8) II(cmpeq_epi16) II(cmpeq_epi32)
    II(cmpeq_epi64) II(cmpgt_epi8) II(cmpgt_epi16) II(cmpgt_epi32) II(cmpgt_epi64) II(cmplt_epi8)
    II(cmplt_epi16) II(cmplt_epi32) II(sign_epi8) II(sign_epi16) II(sign_epi32) II(min_epi8) II(min_epi16)
    II(min_epi32) II(min_epu8) II(min_epu16) II(min_epu32) II(max_epi8) II(max_epi16) II(max_epi32)
    II(max_epu8) II(max_epu16) II(max_epu32) II(adds_epi8) II(adds_epi16) II(adds_epu8) II(adds_epu16)
    II(subs_epi8) II(subs_epi16) II(subs_epu8) II(subs_epu16) II(packs_epi16) II(packs_epi32) II(packus_epi16)
    II(packus_epi32) II(mullo_epi16) II(mullo_epi32) II(hadd_epi16) II(hadd_epi32) II(hsub_epi16)
    II(hsub_epi32) II(avg_epu8) II(avg_epu16) II(mulhi_epi16) II(madd_epi16) II(hadds_epi16) II(hsubs_epi16)
    II(maddubs_epi16) II(mulhrs_epi16) II(mulhi_epu16) II(mul_epu32) II(mul_epi32) II(sad_epu8)
    II(shuffle_epi8) II(and_si128) II(andnot_si128) II(or_si128) II(xor_si128) II(testz_si128) II(testc_si128)
    II(testnzc_si128) II(aesenc_si128) II(aesenclast_si128) II(aesdec_si128) II(aesdeclast_si128)
    II(test_all_zeros) II(test_mix_ones_zeros)
    SHIFT(sll, epi16) SHIFT(sll, epi32) SHIFT(sll, epi64) SHIFT(srl, epi16) SHIFT(srl, epi32) SHIFT(srl, epi64)
    SHIFT(sra, epi16) SHIFT(sra, epi32)
    I(abs_epi8) I(abs_epi16) I(abs_epi32) I(cvtepi8_epi16) I(cvtepi8_epi32) I(cvtepi8_epi64) I(cvtepu8_epi16)
    I(cvtepu8_epi32) I(cvtepu8_epi64) I(cvtepi16_epi32) I(cvtepi16_epi64) I(cvtepu16_epi32) I(cvtepu16_epi64)
    I(cvtepi32_epi64) I(cvtepu32_epi64) I(cvtepi32_ps) I(cvtepi32_pd) I(cvtsi128_si32) I(cvtsi128_si64)
    I(movemask_epi8) I(move_epi64) I(minpos_epu16) I(aesimc_si128) I(test_all_ones) I(castsi128_ps)
    I(castsi128_pd)
    ALL_AND_FIRST(add) ALL_AND_FIRST(sub) ALL_AND_FIRST(mul) ALL_AND_FIRST(div) ALL_AND_FIRST(min)
    ALL_AND_FIRST(max) ALL_AND_FIRST(cmpeq) ALL_AND_FIRST(cmpneq) ALL_AND_FIRST(cmplt) ALL_AND_FIRST(cmpnlt)
    ALL_AND_FIRST(cmple) ALL_AND_FIRST(cmpnle) ALL_AND_FIRST(cmpgt) ALL_AND_FIRST(cmpngt) ALL_AND_FIRST(cmpge)
    ALL_AND_FIRST(cmpnge) ALL_AND_FIRST(cmpord) ALL_AND_FIRST(cmpunord)
    FIRST(move) FIRST(comieq) FIRST(comineq) FIRST(comilt) FIRST(comile) FIRST(comigt) FIRST(comige)
    FIRST(ucomieq) FIRST(ucomineq) FIRST(ucomilt) FIRST(ucomile) FIRST(ucomigt) FIRST(ucomige)
    ALL(unpacklo) ALL(unpackhi) ALL(hadd) ALL(hsub) ALL(addsub)
    BITWISE(and) BITWISE(andnot) BITWISE(or) BITWISE(xor)
    TRY(_mm_movehl_ps(fa, fb)) TRY(_mm_movelh_ps(fa, fb)) TRY(_mm_moveldup_ps(fa)) TRY(_mm_movehdup_ps(fa))
    TRY(_mm_movedup_pd(da)) TRY(_mm_blendv_epi8(a, b, integers[n + 2].integer))
    TRY(_mm_sqrt_ss(fa)) TRY(_mm_sqrt_sd(da, db)) TRY(_mm_sqrt_ps((__m128)a)) TRY(_mm_sqrt_pd((__m128d)a))
    TRY(_mm_cvtps_pd(fa)) TRY(_mm_cvtpd_ps(da)) TRY(_mm_cvtsd_ss(fa, da)) TRY(_mm_cvtss_sd(da, fa))
    TRY(_mm_cvtss_f32(fa)) TRY(_mm_cvtsd_f64(da))
    TRY(_mm_crc32_u8(a[0], b[0])) TRY(_mm_crc32_u16(a[0], b[0])) TRY(_mm_crc32_u32(a[0], b[0]))
    TRY(_mm_crc32_u64(a[0], b[0])) TRY(_mm_popcnt_u32(a[0])) TRY(_mm_popcnt_u64(a[0]))
    /* These are approximate. */
    TRY((__m128i)(_mm_rcp_ps(fa) * fa > 0.999f & fa > 1)) TRY((__m128i)(_mm_rsqrt_ps(fa) * _mm_sqrt_ps(fa) > 0.999f & fa > 1))
}

#define STORED(call) TRY((memory.integer = b, call, memory.integer))
#define FLOATING(p, s, type, x, y, lanes)                                                                     \
    TRY(_mm_sqrt_##p(x)) TRY(_mm_movemask_##p(x)) TRY(_mm_blendv_##p(x, y, (type)a))                          \
    TRY(_mm_floor_##p(x)) TRY(_mm_ceil_##p(x)) TRY(_mm_floor_##s(x, y)) TRY(_mm_ceil_##s(x, y))               \
    TRY(_mm_cvt##p##_epi32(x)) TRY(_mm_cvtt##p##_epi32(x)) TRY(_mm_cvt##s##_si32(x)) TRY(_mm_cvtt##s##_si32(x)) \
    TRY(_mm_cvt##s##_si64(x)) TRY(_mm_cvtt##s##_si64(x)) TRY(_mm_cvtsi32_##s(x, a[0])) TRY(_mm_cvtsi64_##s(x, a[0])) \
    TRY(_mm_set1_##p(x[1])) TRY(_mm_set_##s(x[1])) TRY(_mm_setzero_##p()) TRY(_mm_load_##s(lanes[n].lanes))   \
    TRY(_mm_load_##p(lanes[n].lanes)) TRY(_mm_loadu_##p(lanes[n].lanes + 1)) TRY(_mm_load1_##p(lanes[n].lanes)) \
    TRY(_mm_loadr_##p(lanes[n].lanes)) STORED(_mm_store_##p(memory.lanes, x)) STORED(_mm_storeu_##p(memory.lanes, x)) \
    STORED(_mm_stream_##p(memory.lanes, x)) STORED(_mm_store_##s(memory.lanes, x))                            \
    STORED(_mm_store1_##p(memory.lanes, x)) STORED(_mm_storer_##p(memory.lanes, x))
#define FOUR(x) x, x / 3, x / 5, x / 7
#define SET(lanes, ...) TRY(_mm_set_##lanes(__VA_ARGS__)) TRY(_mm_setr_##lanes(__VA_ARGS__)) TRY(_mm_set1_##lanes(a[0]))

static __m128 transposed(__m128 p, __m128 q, __m128 r, __m128 s) {
    _MM_TRANSPOSE4_PS(p, q, r, s);
    mix_floats(p), mix_floats(q), mix_floats(r);
    return s;
}

static void on_scalars_and_memory(void) {
    FLOATING(ps, ss, __m128, fa, fb, floats)
    FLOATING(pd, sd, __m128d, da, db, doubles)
    SET(ps, FOUR(fa[0])) SET(pd, da[0], db[1]) SET(epi32, FOUR(a[0])) SET(epi16, FOUR(a[0]), FOUR(a[1]))
    SET(epi8, FOUR(a[0]), FOUR(a[1]), FOUR(b[0]), FOUR(b[1])) TRY(_mm_set_epi64x(a[0], b[0])) TRY(_mm_set1_epi64x(a[0]))
    TRY(_mm_cvtsi32_si128(a[0])) TRY(_mm_cvtsi64_si128(a[0])) TRY(transposed(fa, fb, fa + 1, fb + 1))
    TRY(_mm_load_si128(&a)) TRY(_mm_loadu_si128((void *)(integers[n].bytes + 3))) TRY(_mm_lddqu_si128(&a))
    TRY(_mm_loadl_epi64(&a)) TRY(_mm_loadu_si16(&a)) TRY(_mm_loadu_si32(&a)) TRY(_mm_loadu_si64(&a))
    TRY(_mm_loadl_pi(fa, (void *)&fb)) TRY(_mm_loadh_pi(fa, (void *)&fb)) TRY(_mm_stream_load_si128(&a))
    TRY(_mm_loadl_pd(da, (void *)&db)) TRY(_mm_loadh_pd(da, (void *)&db)) TRY(_mm_loaddup_pd((void *)&db))
    STORED(_mm_store_si128(&memory.integer, a)) STORED(_mm_storeu_si128(&memory.integer, a)) STORED(_mm_stream_si128(&memory.integer, a))
    STORED(_mm_storel_epi64(&memory.integer, a)) STORED(_mm_storeu_si16(&memory, a)) STORED(_mm_storeu_si32(&memory, a))
    STORED(_mm_storeu_si64(&memory, a)) STORED(_mm_maskmoveu_si128(a, integers[n + 2].integer, (void *)&memory))
    STORED(_mm_stream_si32((void *)&memory, a[0])) STORED(_mm_stream_si64((void *)&memory, a[0]))
    STORED(_mm_storel_pi((void *)&memory, fa)) STORED(_mm_storeh_pi((void *)&memory, fa))
    STORED(_mm_storel_pd(memory.doubles, da)) STORED(_mm_storeh_pd(memory.doubles, da))
    _mm_sfence(), _mm_lfence(), _mm_mfence(), _mm_pause(), _mm_prefetch(memory.bytes, _MM_HINT_T0);
}

/* gcc wants constants for these. */
#define WITH(k)                                                                                               \
    TRY(_mm_shuffle_ps(fa, fb, k)) TRY(_mm_shuffle_pd(da, db, k & 3)) TRY(_mm_shuffle_epi32(a, k))                \
    TRY(_mm_shufflelo_epi16(a, k)) TRY(_mm_shufflehi_epi16(a, k)) TRY(_mm_alignr_epi8(a, b, k % 40))          \
    TRY(_mm_slli_si128(a, k % 20)) TRY(_mm_srli_si128(a, k % 20)) TRY(_mm_mpsadbw_epu8(a, b, k & 7))          \
    TRY(_mm_extract_epi8(a, k & 15)) TRY(_mm_extract_epi16(a, k & 7)) TRY(_mm_extract_epi32(a, k & 3))        \
    TRY(_mm_extract_epi64(a, k & 1)) TRY(_mm_extract_ps(fa, k & 3)) TRY(_mm_insert_ps(fa, fb, k))                \
    TRY(_mm_insert_epi8(a, b[0], k & 15)) TRY(_mm_insert_epi16(a, b[0], k & 7))                               \
    TRY(_mm_insert_epi32(a, b[0], k & 3)) TRY(_mm_insert_epi64(a, b[0], k & 1))                               \
    TRY(_mm_blend_epi16(a, b, k)) TRY(_mm_blend_ps(fa, fb, k & 15)) TRY(_mm_blend_pd(da, db, k & 3))              \
    TRY(_mm_round_ps(fa, k & 15)) TRY(_mm_round_pd(da, k & 15)) TRY(_mm_round_ss(fa, fb, k & 15))                 \
    TRY(_mm_round_sd(da, db, k & 15)) TRY(_mm_dp_ps(fa, fb, k)) TRY(_mm_dp_pd(da, db, k))                           \
    TRY(_mm_clmulepi64_si128(a, b, k & 0x11)) TRY(_mm_aeskeygenassist_si128(a, k))

static void with_constants(void) { WITH(0x00) WITH(0x1b) WITH(0xf6) WITH(0x69) WITH(0xb4) }

int main(void) {
    for (int n = 0; n < ROUNDS + 2; n++) fill(n);
    on_vectors();
    on_scalars_and_memory();
    with_constants();
}
