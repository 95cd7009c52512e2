/* Packets and sessions. docs/formats.md describes the protocol. */
#include "ppmp_receiver.h"

#include "ppmp_joint.h"
#include "ppmp_tag.h"

enum { VERSION = 1, HEADER_SIZE = 24 };
enum { HELLO = 1, WELCOME, POLL, COMMAND, STATE };

static const double SESSION_LIFE = 0.5; /* a session ends after this much silence [s] */
static const double MAX_SKEW = 0.01;    /* beyond it, our copy of the bridge's clock jumps [s] */
static const double SKEW_GAIN = 0.05;   /* below it, the copy slews, to average out jitter */
static const double MAX_VALUE = 1e12;
static const double TURN = 6.283185307179586;

static uint64_t read_integer(const uint8_t *bytes, int size) {
  uint64_t value = 0;
  for (int i = 0; i < size; i++) value = value << 8 | bytes[i];
  return value;
}

static void write_integer(uint8_t *bytes, int size, uint64_t value) {
  for (int i = size - 1; i >= 0; i--, value >>= 8) bytes[i] = (uint8_t)value;
}

static double read_double(const uint8_t *payload, size_t index) {
  uint64_t bits = read_integer(payload + 8 * index, 8);
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* Put the header before a payload of `size` bytes, and the tag after it. */
static size_t seal(const ppmp_config *config, uint8_t *packet, int kind, uint64_t session,
                   uint64_t sequence, size_t size) {
  memcpy(packet, "PPMP", 4);
  packet[4] = VERSION;
  packet[5] = (uint8_t)kind;
  write_integer(packet + 6, 2, config->joints);
  write_integer(packet + 8, 8, session);
  write_integer(packet + 16, 8, sequence);
  tag_compute(config->key, packet, HEADER_SIZE + size, packet + HEADER_SIZE + size);
  return HEADER_SIZE + size + TAG_SIZE;
}

static size_t welcome(const ppmp_receiver *receiver, uint64_t nonce, uint8_t *reply) {
  size_t size = 0;
  for (size_t i = 0; i < receiver->config.joints; i++) {
    size_t length = strlen(receiver->config.names[i]) + 1;
    memcpy(reply + HEADER_SIZE + size, receiver->config.names[i], length);
    size += length;
  }
  return seal(&receiver->config, reply, WELCOME, receiver->offered, nonce, size);
}

static size_t report(const ppmp_receiver *receiver, const double *measured, uint8_t *reply) {
  size_t count = 3 * receiver->config.joints;
  for (size_t i = 0; i < count; i++) {
    uint64_t bits;
    memcpy(&bits, &measured[i], sizeof bits);
    write_integer(reply + HEADER_SIZE + 8 * i, 8, bits);
  }
  return seal(&receiver->config, reply, STATE, receiver->session, receiver->sequence, 8 * count);
}

static void offer_next_session(ppmp_receiver *receiver) {
  if (++receiver->offered == 0) receiver->offered = 1;
}

/* Whether a packet is the newest of the live session, or opens the offered one while none lives. */
static int admit(ppmp_receiver *receiver, uint64_t session, uint64_t sequence) {
  if (receiver->session == 0 && session == receiver->offered) {
    receiver->session = session;
    offer_next_session(receiver);
  } else if (session == 0 || session != receiver->session || sequence <= receiver->sequence) {
    return 0;
  }
  receiver->sequence = sequence;
  receiver->since_packet = 0;
  return 1;
}

static void take_command(ppmp_receiver *receiver, const uint8_t *payload) {
  size_t joints = receiver->config.joints;
  for (size_t i = 0; i < joints; i++) {
    const ppmp_limits *limits = &receiver->config.limits[i];
    double position = read_double(payload, 1 + i), held = receiver->setpoint[i].position;
    int continuous = isinf(limits->lower) && isinf(limits->upper);
    receiver->command[i].position = continuous ? held + remainder(position - held, TURN) : position;
    receiver->command[i].velocity = read_double(payload, 1 + joints + i);
    receiver->command[i].acceleration = read_double(payload, 1 + 2 * joints + i);
  }
  receiver->command_time = read_double(payload, 0);
  double skew = receiver->command_time - receiver->clock;
  receiver->clock += fabs(skew) > MAX_SKEW ? skew : SKEW_GAIN * skew;
  receiver->since_command = 0;
}

const char *ppmp_init(ppmp_receiver *receiver, const ppmp_config *config, const double *position) {
  size_t welcome_size = HEADER_SIZE + TAG_SIZE;
  memset(receiver, 0, sizeof *receiver);
  if (config->joints < 1 || config->joints > PPMP_MAX_JOINTS) return "joints must be 1 to 256";
  if (!(config->period > 0 && config->period <= config->timeout && config->timeout < SESSION_LIFE))
    return "the timeout must be at least the period, and below 0.5 s";
  for (size_t i = 0; i < config->joints; i++) {
    const ppmp_limits *limits = &config->limits[i];
    if (!(limits->lower < limits->upper)) return "a lower limit is not below its upper limit";
    if (!(limits->velocity > 0 && limits->acceleration > 0 && limits->jerk > 0 &&
          limits->velocity + limits->acceleration + limits->jerk < MAX_VALUE))
      return "velocity, acceleration and jerk limits must be positive and finite";
    if (!(fabs(position[i]) < MAX_VALUE)) return "a measured position is not finite";
    welcome_size += strlen(config->names[i]) + 1;
    receiver->setpoint[i].position = position[i];
  }
  if (welcome_size > PPMP_MAX_DATAGRAM) return "the joint names are too long";
  receiver->config = *config;
  receiver->offered = config->entropy;
  offer_next_session(receiver);
  receiver->since_command = INFINITY;
  return NULL;
}

size_t ppmp_receive(ppmp_receiver *receiver, const uint8_t *datagram, size_t size,
                    const double *measured, uint8_t *reply) {
  const ppmp_config *config = &receiver->config;
  if (config->joints == 0 || size < HEADER_SIZE + TAG_SIZE) return 0;
  if (memcmp(datagram, "PPMP", 4) != 0 || datagram[4] != VERSION) return 0;
  int kind = datagram[5];
  size_t values = kind == COMMAND ? 1 + 3 * config->joints : 0;
  if (kind != HELLO && kind != POLL && kind != COMMAND) return 0;
  if (size != HEADER_SIZE + 8 * values + TAG_SIZE) return 0;
  if (read_integer(datagram + 6, 2) != values / 3) return 0;
  if (!tag_matches(config->key, datagram, size - TAG_SIZE, datagram + size - TAG_SIZE)) return 0;
  for (size_t i = 0; i < values; i++)
    if (!(fabs(read_double(datagram + HEADER_SIZE, i)) < MAX_VALUE)) return 0;

  uint64_t sequence = read_integer(datagram + 16, 8);
  if (kind == HELLO) return welcome(receiver, sequence, reply);
  if (!admit(receiver, read_integer(datagram + 8, 8), sequence)) return 0;
  if (kind == COMMAND) take_command(receiver, datagram + HEADER_SIZE);
  else receiver->since_command = INFINITY;
  return report(receiver, measured, reply);
}

ppmp_mode ppmp_step(ppmp_receiver *receiver, double *position, double *velocity) {
  const ppmp_config *config = &receiver->config;
  ppmp_mode mode = receiver->since_command < config->timeout ? PPMP_FOLLOWING : PPMP_HOLDING;
  for (size_t i = 0; i < config->joints; i++) {
    ppmp_motion *now = &receiver->setpoint[i];
    if (mode == PPMP_FOLLOWING) {
      ppmp_motion goal = joint_extrapolate(receiver->command[i], receiver->clock - receiver->command_time);
      *now = joint_follow(*now, goal, &config->limits[i], config->period);
    } else {
      *now = joint_brake(*now, &config->limits[i], config->period);
      if (now->velocity != 0) mode = PPMP_BRAKING;
    }
    position[i] = now->position;
    velocity[i] = now->velocity;
  }
  receiver->clock += config->period;
  receiver->since_command += config->period;
  receiver->since_packet += config->period;
  if (receiver->since_packet > SESSION_LIFE) receiver->session = 0;
  return mode;
}

size_t ppmp_receiver_size(void) { return sizeof(ppmp_receiver); }
