rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 5395211442
  files:
  - duration:
      nanoseconds: 5395211442
    message_count: 286
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1797866561520345570
  message_count: 286
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1797866561520345570
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 57
    topic_metadata:
      name: /target
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/PointStamped
      type_description_hash: 
        RIHS01_4c0296af86e01e562e9e0405d138a01537247580076c58ea38d7923ac1045897
  - message_count: 57
    topic_metadata:
      name: /joint_references
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 8
    topic_metadata:
      name: /joint_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 90
    topic_metadata:
      name: /ppmp/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ppmp_msgs/msg/PolicyState
      type_description_hash: 
        RIHS01_4f0f053d174692c91149fcfdea021ee51c97ed55fc0c450149c7d1b5eac1ac81
  - message_count: 55
    topic_metadata:
      name: /bridge/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: ppmp_msgs/msg/BridgeState
      type_description_hash: 
        RIHS01_b9699c6030d5c26449b7139b01639dcb20c97fa042143e4d81b862a20993b1d3
  - message_count: 18
    topic_metadata:
      name: /diagnostics
      offered_qos_profiles: ''
      serialization_format: cdr
      type: diagnostic_msgs/msg/DiagnosticArray
      type_description_hash: 
        RIHS01_5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e
  - message_count: 1
    topic_metadata:
      name: /perception/settings
      offered_qos_profiles: ''
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  version: 8
