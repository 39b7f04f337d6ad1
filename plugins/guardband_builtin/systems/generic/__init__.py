"""The generic system of Report ITU-R SM.2028: a transmitter, a receiver and the link between them."""
