/* The robot's end of the PPMP wire protocol, and its last watchdog. C99, with <math.h> and
 * <string.h> only: no allocation, no system call, no lock. Compile ppmp_receiver.c with your PD
 * loop, and in each of its periods:
 *
 *   1. pass each waiting datagram to ppmp_receive, and send any reply back to its sender;
 *   2. call ppmp_step, and give its set-points to the PD controller.
 *
 * Whatever arrives, or fails to, the set-points stay within the limits in the configuration.
 * example_robot.c is a whole program. Units are SI.
 */
#ifndef PPMP_RECEIVER_H
#define PPMP_RECEIVER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PPMP_MAX_JOINTS 256
#define PPMP_MAX_DATAGRAM 8192
#define PPMP_KEY_SIZE 32

/* The position limits may be infinite. The others should be half as high again as the bridge's,
 * or the set-points overshoot. A joint with no position limits is taken to be continuous: it goes
 * to a commanded angle the short way round. */
typedef struct {
  double lower, upper, velocity, acceleration, jerk;
} ppmp_limits;

/* The arrays have one entry per joint. They, and the key, must outlive the receiver. */
typedef struct {
  size_t joints;
  const char *const *names;
  const ppmp_limits *limits;
  double period;      /* between calls of ppmp_step [s] */
  double timeout;     /* brake after this long without a command [s]; 0.02 to 0.04 is usual */
  const uint8_t *key; /* PPMP_KEY_SIZE bytes shared with the bridge, or NULL */
  uint64_t entropy;   /* random at each start, so that no recorded session is ever valid again */
} ppmp_config;

typedef struct {
  double position, velocity, acceleration;
} ppmp_motion;

typedef enum { PPMP_HOLDING, PPMP_FOLLOWING, PPMP_BRAKING } ppmp_mode;

/* Its fields are private. */
typedef struct {
  ppmp_config config;
  ppmp_motion setpoint[PPMP_MAX_JOINTS], command[PPMP_MAX_JOINTS];
  uint64_t session, offered, sequence;
  double command_time, clock, since_command, since_packet;
} ppmp_receiver;

/* Hold the measured `position`. Call it again if anything else has moved the robot.
 * Returns NULL, or what is wrong with the arguments. */
const char *ppmp_init(ppmp_receiver *receiver, const ppmp_config *config, const double *position);

/* Take any bytes. `measured` holds all positions, then all velocities, then all efforts.
 * Returns the size of the reply written to `reply` (PPMP_MAX_DATAGRAM bytes), or 0 for none. */
size_t ppmp_receive(ppmp_receiver *receiver, const uint8_t *datagram, size_t size,
                    const double *measured, uint8_t *reply);

/* Advance one period, and write each joint's set-points. */
ppmp_mode ppmp_step(ppmp_receiver *receiver, double *position, double *velocity);

/* sizeof(ppmp_receiver), for callers in other languages. */
size_t ppmp_receiver_size(void);

#ifdef __cplusplus
}
#endif

#endif
