"""The dispatch: a schedule's deliveries, in whole loads that the carriers can drive."""
