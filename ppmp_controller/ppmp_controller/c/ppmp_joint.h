/* One joint's set-point, which follows a command or brakes, always within its limits. Internal. */
#ifndef PPMP_JOINT_H
#define PPMP_JOINT_H

#include <math.h>

#include "ppmp_receiver.h"

/* They correct only what lost packets leave, since the command is fed forward [1/s]. */
static const double POSITION_GAIN = 15.0, VELOCITY_GAIN = 60.0;
/* Plans use this share of the jerk, and leave the rest for the error of discrete steps. */
static const double PLANNED_JERK = 0.95;

static double clamp(double value, double low, double high) { return fmin(fmax(value, low), high); }

/* `gain` times the error, but no more than can be undone at `rate` by the time it is zero. */
static double correction(double error, double gain, double rate) {
  return copysign(fmin(gain * fabs(error), sqrt(rate * fabs(error))), error);
}

/* The next acceleration from which easing off ends at `velocity`. */
static double heading_for(double velocity, ppmp_motion now, const ppmp_limits *limits, double dt) {
  double gap = velocity - now.velocity - now.acceleration * dt / 2;
  double jerk = PLANNED_JERK * limits->jerk;
  return copysign(jerk * (sqrt(dt * dt + 2 * fabs(gap) / jerk) - dt), gap);
}

/* One period of constant jerk, toward the acceleration `wanted`. */
static ppmp_motion advanced(ppmp_motion now, double wanted, const ppmp_limits *limits, double dt) {
  double a = now.acceleration, change = limits->jerk * dt;
  wanted = clamp(wanted, heading_for(-limits->velocity, now, limits, dt),
                 heading_for(limits->velocity, now, limits, dt));
  wanted = clamp(clamp(wanted, -limits->acceleration, limits->acceleration), a - change, a + change);
  ppmp_motion next = {now.position + (now.velocity + (a / 3 + wanted / 6) * dt) * dt,
                      now.velocity + (a + wanted) / 2 * dt, wanted};
  return next;
}

/* Whether braking would end before the limit that lies `room` ahead, in the direction `sign`. */
static int can_stop(ppmp_motion now, double sign, double room, const ppmp_limits *limits, double dt) {
  double jerk = PLANNED_JERK * limits->jerk, most = limits->acceleration;
  double speed = sign * now.velocity, push = fmax(sign * now.acceleration, 0);
  double easing = push / jerk, peak = speed + push * easing / 2;
  double distance = fmax((speed + push * easing / 3) * easing, 0) +
                    peak * (peak / most + most / jerk + 4 * dt) / 2;
  return peak <= 0 || distance <= room;
}

static ppmp_motion joint_brake(ppmp_motion now, const ppmp_limits *limits, double dt) {
  ppmp_motion next = advanced(now, heading_for(0, now, limits, dt), limits, dt);
  if (fabs(next.velocity) + fabs(next.acceleration) * dt < 1e-9) next.velocity = next.acceleration = 0;
  return next;
}

static ppmp_motion joint_extrapolate(ppmp_motion from, double time) {
  from.position += (from.velocity + from.acceleration * time / 2) * time;
  from.velocity += from.acceleration * time;
  return from;
}

/* `goal` is the command for the end of this period. */
static ppmp_motion joint_follow(ppmp_motion now, ppmp_motion goal, const ppmp_limits *limits, double dt) {
  ppmp_motion coasting = joint_extrapolate(now, dt);
  double velocity = goal.velocity +
                    correction(goal.position - coasting.position, POSITION_GAIN, limits->acceleration / 2);
  double wanted = goal.acceleration + correction(velocity - coasting.velocity, VELOCITY_GAIN, limits->jerk);
  ppmp_motion next = advanced(now, wanted, limits, dt);
  int safe = can_stop(next, 1, limits->upper - next.position, limits, dt) &&
             can_stop(next, -1, next.position - limits->lower, limits, dt) &&
             next.position <= fmax(limits->upper, now.position) &&
             next.position >= fmin(limits->lower, now.position);
  return safe ? next : joint_brake(now, limits, dt);
}

#endif
