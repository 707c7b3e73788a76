"""Message conversion, frames, quality of service and the mailbox."""
