// Prints the int8 GOP/s of one AVX2 core on registers alone. Without VNNI, 32 products take two multiplications, one
// of bytes and one that widens their sums. The additions are left out: other units can do them.
#include <stdio.h>
#include <time.h>

#define PRODUCTS(r) "vpmaddubsw %%ymm14, %%ymm15, %%ymm" #r "\n vpmaddwd %%ymm13, %%ymm" #r ", %%ymm" #r "\n"

int main(void) {
  const long rounds = 300000000;
  clock_t start = clock();
  for (long i = 0; i < rounds; i++) {
    __asm__ volatile(PRODUCTS(0) PRODUCTS(1) PRODUCTS(2) PRODUCTS(3) PRODUCTS(4) PRODUCTS(5)::
                         : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5");
  }
  printf("%f\n", rounds * 6 * 64 / 1e9 / ((double)(clock() - start) / CLOCKS_PER_SEC));
}
