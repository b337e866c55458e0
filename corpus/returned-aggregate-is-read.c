// plumb-corpus: 1
// status: fixed
// note: A function's effects left out what its return reads to copy an aggregate, so dse dropped the stores before the call
// origin: plumb hunt --seed 20261220, reduced and extended
// expect: exit status 6 ""

struct pair { int first, second; };
struct pair global;

__attribute__((noinline)) static struct pair of_global(void) { return global; }
__attribute__((noinline)) static struct pair through(struct pair *pointer) { return *pointer; }

int main(void) {
  global.first = 1;
  global = of_global();
  struct pair local = {2, 3};
  struct pair copy = through(&local);
  return global.first + copy.first + copy.second;
}
