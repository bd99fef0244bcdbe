"""The one scale on which every stage compares a level with another."""

# Beside a sound, what is 30 dB down is lost in its leakage, or in the rustle of the hand.
FAINT_SHARE = 0.03
# At 20 dB down it can just be made out.
SOFT_SHARE = 0.1
# At 12 dB down it is plain, but not of the same kind: a squeak or hum beside a pluck, or a string
# that was left ringing.
QUIET_SHARE = 0.25

# A free string only fades, so even this is a rise.
LEAST_RISE = 1.05
# Strings that ring together hardly gain this much within a few periods.
SLIGHT_RISE = 1.25
# Hum and hiss never do this, and a pluck nearly always does.
CLEAR_RISE = 1.5
DOUBLED = 2.0
# Neither beats nor an amplifier's tremolo come near this.
SURE_RISE = 3.0
