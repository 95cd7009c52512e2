# Whether the bridge lets the robot move. Published ten times a second.

# References are ignored until ~/arm is called.
string DISARMED="disarmed"
# Armed, and braking or at rest for the reason given. It resumes by itself, within limits.max_hold.
string HOLDING="holding"
string FOLLOWING="following"
# Braking or at rest until ~/reset is called.
string FAULT="fault"

std_msgs/Header header

# One of the constants above.
string state

# Why it is not following, or is slower than its references or short of them, in words for a person.
string reason
