"""From results to people: the report, notifications, exports and the audit trail."""
