"""Results for people to read: rounded numbers, figures and notebook views."""
