/* Feeds standard input to the receiver, and prints the set-points. Each record is two bytes of
 * length, one byte of steps to take afterwards, and a datagram. */
#include <stdio.h>
#include <stdlib.h>

#include "ppmp_receiver.h"

int main(void) {
  static ppmp_receiver receiver;
  const char *names[] = {"a", "b"};
  ppmp_limits limits[] = {{-1, 1, 2, 25, 600}, {0, 0.2, 6, 9, 900}};
  ppmp_config config = {2, names, limits, 0.002, 0.03, NULL, 41};
  double measured[6] = {0, 0.1};
  if (ppmp_init(&receiver, &config, measured)) return 1;
  uint8_t head[3], reply[PPMP_MAX_DATAGRAM];
  while (fread(head, 1, 3, stdin) == 3) {
    size_t size = (size_t)head[0] << 8 | head[1];
    uint8_t *datagram = malloc(size); /* exactly its size, so that any overrun is seen */
    ppmp_receive(&receiver, datagram, fread(datagram, 1, size, stdin), measured, reply);
    free(datagram);
    for (int step = 0; step < head[2]; step++) {
      ppmp_step(&receiver, measured, measured + 2);
      printf("%.17g %.17g\n", measured[0], measured[1]);
    }
  }
  return 0;
}
