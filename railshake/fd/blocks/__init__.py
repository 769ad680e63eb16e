"""Large problems in which each constraint touches one small block of the variables."""
