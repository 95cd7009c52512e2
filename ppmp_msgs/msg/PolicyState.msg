# What the policy made of one observation of the target.

# The target is within the demonstrations.
string OK="ok"
# The target is far from every demonstration, and the reference saturates. Or its motion is like
# none of the model's skills, and the reference goes home.
string OUTSIDE="outside"
# The observation was unusable (not finite, not newer than the last, a jump, or in another frame).
string REJECTED="rejected"
# The stamp is far older than the last, as when a bag loops. The policy starts again from it.
string RESTARTED="restarted"
# No target has arrived within the time-out.
string NO_TARGET="no_target"
# The node's lifecycle state is not active.
string INACTIVE="inactive"

# The observation's capture stamp (the present time, if there is none), and the model's frame.
std_msgs/Header header

# One of the constants above. Later releases may add more.
string status

# [rad]: 0 to pi for a discrete movement, -pi to pi for a cycle.
float64 target_phase
float64 robot_phase

# Standard deviation of each joint's reference given the target [rad or m], in the references' order.
float64[] deviation

# Tells the running model's file from any other, whatever their couplings and the node's weights.
string model

# The likeliest skill's name. Empty if the motion is like none, or the model names none.
string skill

# The model's skills, and the probability of each. What they lack of 1 is that of an unknown motion.
string[] skills
float64[] probabilities

# Which of the model's portraits the phases are on, counting through its skills and their swings.
uint8 portrait

# K [1/s] and alpha [rad] at the target's present phase. Both are 0 for a model on the clock.
float64 stiffness
float64 shift
