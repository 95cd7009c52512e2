/* A 500 Hz loop round the receiver, on Linux. It drives no motor: each joint is taken to be at its
 * set-point, and each period's mode and positions are printed. The places to adapt are marked.
 *
 *   cc -O2 example_robot.c ppmp_receiver.c -lm -o example_robot
 *   ./example_robot [-a ADDRESS] [-p PORT] [-k KEY_FILE | -i] JOINT...
 */
#define _DEFAULT_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "ppmp_receiver.h"

enum { PERIOD_NS = 2000000, MAX_BURST = 64 };

static void fail(const char *reason) {
  fprintf(stderr, "example_robot: %s\n", reason);
  exit(1);
}

static const uint8_t *read_key(const char *path) {
  static uint8_t key[PPMP_KEY_SIZE];
  FILE *file = fopen(path, "r");
  for (int i = 0; i < PPMP_KEY_SIZE; i++)
    if (!file || fscanf(file, "%2hhx", &key[i]) != 1) fail("the key file needs 64 hexadecimal digits");
  fclose(file);
  return key;
}

static int listen_on(const char *host, int port, int may_leave_host) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
  if (inet_pton(AF_INET, host, &address.sin_addr) != 1) fail("-a needs an IPv4 address");
  if (ntohl(address.sin_addr.s_addr) >> 24 != 127 && !may_leave_host)
    fail("beyond loopback, give a key with -k, or let anyone on the network command it with -i");
  int link = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
  if (bind(link, (struct sockaddr *)&address, sizeof address) != 0) fail("cannot listen there");
  return link;
}

static void answer(int link, ppmp_receiver *receiver, const double *measured) {
  static uint8_t datagram[PPMP_MAX_DATAGRAM], reply[PPMP_MAX_DATAGRAM];
  for (int i = 0; i < MAX_BURST; i++) { /* bounded, so that a flood cannot hold up the loop */
    struct sockaddr_in sender;
    socklen_t length = sizeof sender;
    ssize_t size = recvfrom(link, datagram, sizeof datagram, 0, (struct sockaddr *)&sender, &length);
    if (size < 0) return;
    size_t reply_size = ppmp_receive(receiver, datagram, (size_t)size, measured, reply);
    if (reply_size) sendto(link, reply, reply_size, 0, (struct sockaddr *)&sender, length);
  }
}

int main(int count, char **arguments) {
  static ppmp_receiver receiver;
  static ppmp_limits limits[PPMP_MAX_JOINTS];
  static double measured[3 * PPMP_MAX_JOINTS];
  ppmp_config config = {.limits = limits, .period = PERIOD_NS * 1e-9, .timeout = 0.03};
  const char *host = "127.0.0.1";
  int port = 47800, insecure = 0;
  for (int option; (option = getopt(count, arguments, "a:p:k:i")) != -1;) {
    if (option == 'a') host = optarg;
    else if (option == 'p') port = atoi(optarg);
    else if (option == 'k') config.key = read_key(optarg);
    else if (option == 'i') insecure = 1;
    else fail("usage: example_robot [-a ADDRESS] [-p PORT] [-k KEY_FILE | -i] JOINT...");
  }
  config.names = (const char *const *)arguments + optind;
  config.joints = (size_t)(count - optind);
  if (getrandom(&config.entropy, sizeof config.entropy, 0) < 0) fail("no random numbers");

  /* Adapt: your robot's limits, and its measured positions. The rates must be well above the
   * bridge's, by default 25 rad/s^2 and 600 rad/s^3, or nothing is left to catch up with. */
  for (int i = 0; i < PPMP_MAX_JOINTS; i++) limits[i] = (ppmp_limits){-4.0, 4.0, 12.0, 50.0, 2000.0};
  const char *problem = ppmp_init(&receiver, &config, measured);
  if (problem) fail(problem);
  int link = listen_on(host, port, config.key || insecure);

  struct timespec next;
  clock_gettime(CLOCK_MONOTONIC, &next);
  for (;;) {
    answer(link, &receiver, measured);
    /* Adapt: give the set-points to your PD controller, and fill `measured` from your sensors. */
    printf("%d", ppmp_step(&receiver, measured, measured + config.joints));
    for (size_t i = 0; i < config.joints; i++) printf(" %.17g", measured[i]);
    putchar('\n');
    fflush(stdout);

    next.tv_nsec += PERIOD_NS;
    next.tv_sec += next.tv_nsec / 1000000000;
    next.tv_nsec %= 1000000000;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
  }
}
