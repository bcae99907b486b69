<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS settings for clouds of several megabytes. See docs/dds.md.
     The shared-memory segment belongs to the publisher, so give this file to the driver too. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <!-- For this machine. The default segment, 512 kB, is smaller than one scan.
         Three segments of 16 MB fit in the 64 MB of /dev/shm that Docker gives. -->
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <maxMessageSize>8388608</maxMessageSize>
      <segment_size>16777216</segment_size>
    </transport_descriptor>
    <!-- For every other machine. Its buffers are the system's defaults: see docs/dds.md. -->
    <transport_descriptor>
      <transport_id>network</transport_id>
      <type>UDPv4</type>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="large_clouds" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
        <transport_id>network</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
